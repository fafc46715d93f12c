"""Commands on derivative series, their contracts and their prices."""
