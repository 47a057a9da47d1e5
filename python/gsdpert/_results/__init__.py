"""What the core computes, as frozen objects that can be pickled. One subject a module."""
