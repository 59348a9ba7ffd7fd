"""What the commands and the service promise under load, signals and kills."""
