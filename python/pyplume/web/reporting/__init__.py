"""The one-file report: `page` gathers the parts, which `templates` and `static` show."""
