# A coordinator and two worker nodes on one host, to try Citus. In service, give each a machine.
x-node: &node
  image: citusdata/citus:13.2.0
  restart: unless-stopped
  command: ["postgres", "-c", "wal_level=logical", "-c", "max_connections=300"]
  environment:
    POSTGRES_USER: wearline
    POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    # The nodes log in to one another with this.
    PGPASSWORD: ${POSTGRES_PASSWORD}
  healthcheck:
    test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "wearline"]
    interval: 5s
    retries: 12

x-wearline: &wearline
  build: .
  environment:
    WEARLINE_DATABASE_URL: postgresql://wearline:${POSTGRES_PASSWORD}@coordinator/wearline
    WEARLINE_ADMIN_KEY: ${WEARLINE_ADMIN_KEY:?set WEARLINE_ADMIN_KEY to the output of openssl rand -hex 24}

services:
  wearline:
    <<: *wearline
    restart: unless-stopped
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      distribute:
        condition: service_completed_successfully

  distribute:
    <<: *wearline
    entrypoint: ["wearline"]
    command: ["distribute", "--coordinator", "coordinator", "--node", "node1", "--node", "node2"]
    depends_on:
      coordinator:
        condition: service_healthy
      node1:
        condition: service_healthy
      node2:
        condition: service_healthy

  coordinator:
    <<: *node
    volumes:
      - coordinator:/var/lib/postgresql/data

  node1:
    <<: *node
    volumes:
      - node1:/var/lib/postgresql/data

  node2:
    <<: *node
    volumes:
      - node2:/var/lib/postgresql/data

volumes:
  coordinator:
  node1:
  node2:
