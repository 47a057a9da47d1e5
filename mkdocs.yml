site_name: gsdpert
site_description: How far a generalized Schur (QZ) decomposition can be trusted, entry by entry
use_directory_urls: false
exclude_docs: /_site/*.py

# A pattern stands for the pages that match it and are not named elsewhere.
nav:
  - Home: index.md
  - Start:
      - installing.md
      - tutorial.md
      - bounds.md
  - Guides:
      - report.md
      - verify.md
      - files.md
      - batches.md
      - guides/*.md
      - "*.md"
  - Reference:
      - python.md
      - command-line.md
      - cpp.md
      - performance.md
      - glossary.md
      - bibliography.md
  - Mathematics:
      - mathematics/equations.md
      - mathematics/row-norms.md
      - mathematics/algorithm-1.md
      - mathematics/*.md
      - mathematics/misprints.md
  - Development:
      - contributing.md
      - architecture.md
      - falsifier.md

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

hooks: [docs/_site/hooks.py]
watch: [python]
extra_css: [_site/style.css]
extra_javascript: [_site/mathjax-options.js, _site/tex-svg-full.js]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/_site/reference.py]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_symbol_type_toc: true

markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
      # The anchors that GitHub makes, so that a link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
