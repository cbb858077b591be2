services:
  wearline:
    build: .
    restart: unless-stopped
    environment:
      WEARLINE_DATABASE_URL: postgresql://wearline:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@database/wearline
      WEARLINE_ADMIN_KEY: ${WEARLINE_ADMIN_KEY:?set WEARLINE_ADMIN_KEY to the output of openssl rand -hex 24}
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: wearline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "wearline"]
      interval: 5s
      retries: 12

volumes:
  database:
