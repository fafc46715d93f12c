"""Recording prices, of which one import may bring millions of rows."""
