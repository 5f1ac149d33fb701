"""Decay fitted to spoilage records. Start with `fitting`; `lifetimes` has the likelihood and its intervals."""
