"""From a record to a site file."""
