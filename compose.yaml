# Stemma on PostgreSQL. See docs/operating/deployment.md.
services:
  stemma:
    build: .
    restart: unless-stopped
    environment:
      STEMMA_DB: postgres://stemma@postgres/stemma
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      STEMMA_ADMIN_TOKEN: ${STEMMA_ADMIN_TOKEN:?set it in .env}
      # Only secrets need it. "stemma secret keygen" prints one.
      STEMMA_SECRET_KEY: ${STEMMA_SECRET_KEY:-}
    ports:
      - 127.0.0.1:3000:3000
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: stemma
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - data:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: the server that sets up a new database listens only on a socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, stemma]
      interval: 2s
      retries: 30

volumes:
  data:
