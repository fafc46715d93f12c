"""The relay: it sends the feed on, as CloudEvents, to NATS JetStream or to a webhook.

The ledger keeps nothing for it. Each kind of target says where the relay stopped.
"""
