"""Limits that items share: `kinds` defines them, and `sharing` applies them to a plan."""
