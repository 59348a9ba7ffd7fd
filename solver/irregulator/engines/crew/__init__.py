"""How one engine uses many cores: it cuts its work into tasks, and a crew runs them."""
