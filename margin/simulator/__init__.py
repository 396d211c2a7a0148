"""What margin would be. Nothing here touches the books."""
