"""The event store on both databases: its hash chain, transactions, migrations, verification and backup."""
