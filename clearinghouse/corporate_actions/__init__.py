"""Splits and bonus issues."""
