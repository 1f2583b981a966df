"""Readers: text in, checked values out."""
