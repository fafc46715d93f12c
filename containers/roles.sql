-- PostgreSQL's image runs this once, on an empty volume. After it, nothing connects as the superuser.
\getenv owner_password OWNER_PASSWORD
\getenv writer_password WRITER_PASSWORD
CREATE ROLE indexledger_owner LOGIN PASSWORD :'owner_password';
CREATE ROLE indexledger_writer LOGIN PASSWORD :'writer_password';
CREATE DATABASE indexledger OWNER indexledger_owner;
