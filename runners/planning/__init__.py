"""A table's plan under the general model. Start reading at `pipeline.py`."""
