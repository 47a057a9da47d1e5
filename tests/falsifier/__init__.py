"""Tries to break what gsdpert claims, through its public interface. See docs/falsifier.md."""
