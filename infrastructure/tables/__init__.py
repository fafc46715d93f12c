"""Reads table files as people save them."""
