"""How often losses went past margin."""
