# PostgreSQL and the service. Put the three passwords in the environment or in .env; docs/service.md shows how.
services:
  db:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a password and set POSTGRES_PASSWORD}
      OWNER_PASSWORD: ${OWNER_PASSWORD:?Choose a password and set OWNER_PASSWORD}
      WRITER_PASSWORD: ${WRITER_PASSWORD:?Choose a password and set WRITER_PASSWORD}
    volumes:
      - ledger:/var/lib/postgresql/data
      - ./containers/roles.sql:/docker-entrypoint-initdb.d/roles.sql:ro
    healthcheck:
      # Over TCP, since the server that runs during the first set-up answers on its socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "indexledger_writer", "--dbname", "indexledger"]
      interval: 5s
      timeout: 5s
      retries: 20

  # As the owner, it makes or upgrades the ledger and gives the service its rights. Then it ends.
  setup:
    build: .
    command: ["indexledger", "grant", "indexledger_writer", "--as", "writer"]
    depends_on:
      db:
        condition: service_healthy
    environment:
      INDEXLEDGER_DB: postgresql://indexledger_owner@db/indexledger
      PGPASSWORD: ${OWNER_PASSWORD:?Choose a password and set OWNER_PASSWORD}
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  service:
    build: .
    restart: unless-stopped
    init: true
    depends_on:
      setup:
        condition: service_completed_successfully
    environment:
      INDEXLEDGER_DB: postgresql://indexledger_writer@db/indexledger
      # Apart from the URL, so that no character in it needs escaping.
      PGPASSWORD: ${WRITER_PASSWORD:?Choose a password and set WRITER_PASSWORD}
    ports:
      - "127.0.0.1:8000:8000"
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  # These two start only with `docker compose --profile broker up`; docs/relay.md has more.
  broker:
    profiles: [broker]
    image: nats:2
    restart: unless-stopped
    command: ["--jetstream", "--store_dir", "/data"]
    volumes:
      - broker:/data
    ports:
      - "127.0.0.1:4222:4222"
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  relay:
    profiles: [broker]
    build: .
    restart: unless-stopped
    init: true
    command: ["indexledger", "relay"]
    depends_on:
      setup:
        condition: service_completed_successfully
      broker:
        condition: service_started
    environment:
      INDEXLEDGER_DB: postgresql://indexledger_writer@db/indexledger
      PGPASSWORD: ${WRITER_PASSWORD:?Choose a password and set WRITER_PASSWORD}
      INDEXLEDGER_RELAY_TO: nats://broker:4222
    healthcheck:
      disable: true  # The image's own check asks the service.
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  ledger:
  broker:
