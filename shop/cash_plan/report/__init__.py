"""The weeks ahead as a buyer reads them. Start with `result`."""
