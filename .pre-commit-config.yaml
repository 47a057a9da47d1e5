# The quick checks of .ci/run. They use the tools of the active environment, so that their versions
# stand only in .ci/requirements.txt.
exclude: ^tests/data/
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: ruff format
        language: system
        types_or: [python, pyi]
      - id: clang-format
        name: clang-format
        entry: clang-format -i
        language: system
        types: [c++]
      - id: import-linter
        name: import-linter
        entry: env PYTHONPATH=python lint-imports
        language: system
        files: ^python/
        pass_filenames: false
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^python/
        pass_filenames: false
