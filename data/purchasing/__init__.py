"""What a supplier asks, and when it is paid. Start with `offer`, and go on to `terms` and `invoice`.

An *offer* has one item's prices and rules. Its *terms* of trade credit list the *payment options*. An *invoice* turns
the lines of a delivery into dated amounts.
"""
