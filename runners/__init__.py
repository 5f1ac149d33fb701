"""The jobs: list cases, have them solved, and pick."""
