"""Commands, which files, the command line and the API share.

`handlers/` has each command, `closing/` the engine that closes and restates days after it, and `approvals/`
the second person's part. All of them record into a `UnitOfWork`.
"""
