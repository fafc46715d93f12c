# PostgreSQL and the service. Put POSTGRES_PASSWORD in the environment or in .env; docs/service.md shows how.
services:
  db:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: indexledger
      POSTGRES_DB: indexledger
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a password and set POSTGRES_PASSWORD}
    volumes:
      - ledger:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that runs during the first set-up answers on its socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "indexledger"]
      interval: 5s
      timeout: 5s
      retries: 20

  service:
    build: .
    restart: unless-stopped
    init: true
    depends_on:
      db:
        condition: service_healthy
    environment:
      INDEXLEDGER_DB: postgresql://indexledger@db/indexledger
      # Apart from the URL, so that no character in it needs escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Choose a password and set POSTGRES_PASSWORD}
    ports:
      - "127.0.0.1:8000:8000"
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  ledger:
