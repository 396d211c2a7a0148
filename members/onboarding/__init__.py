"""From an application, through the rulebook's checklist, to membership."""
