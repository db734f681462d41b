# docs/how-to/deploy.md has the steps. Only the service has a published port, and only on loopback.
x-atalaia: &atalaia
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped

services:
  database:
    image: postgis/postgis:15-3.5
    command: postgres -c log_error_verbosity=terse -c log_min_error_statement=panic
    environment:
      POSTGRES_USER: atalaia
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?set DATABASE_PASSWORD in deploy/.env}
    volumes: [database:/var/lib/postgresql/data]
    networks: [store]
    shm_size: 256m
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, atalaia]
      interval: 5s
      retries: 20

  service:
    <<: *atalaia
    environment:
      ATALAIA_DATABASE_URL: postgresql://atalaia@database/atalaia
      PGPASSWORD: ${DATABASE_PASSWORD}
      ATALAIA_SMTP_PASSWORD: ${ATALAIA_SMTP_PASSWORD:-}
    volumes: [./city:/city]
    ports: ["127.0.0.1:8000:8000"]
    networks: [front, store, dask]
    stop_grace_period: 30s
    depends_on:
      database: { condition: service_healthy }

  # Dask runs any code that reaches its ports. Never publish them.
  scheduler:
    <<: *atalaia
    command: dask scheduler --no-dashboard
    networks: [dask]

  worker:
    <<: *atalaia
    command: dask worker tcp://scheduler:8786 --no-dashboard
    networks: [dask]
    depends_on: [scheduler]

networks:
  # A proxy on the host reaches the service from this gateway, which is the one to trust.
  front:
    ipam:
      config: [{ subnet: 172.30.99.0/24, gateway: 172.30.99.1 }]
  store: { internal: true }
  dask: { internal: true }

volumes:
  database:
