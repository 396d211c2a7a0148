"""Margin calculations, kept with their inputs so that each can be reproduced and explained."""
