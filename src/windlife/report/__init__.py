"""``results/report.html``, made from the campaign's own tables and figures."""
