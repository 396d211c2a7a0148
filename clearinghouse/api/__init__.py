"""What all REST routes share: access, paging, errors and safe repeats."""
