# Build from the repository's root: docker build -f deploy/Dockerfile .
FROM python:3.11-slim-bookworm

# pg_dump and pg_restore, of the same release as the database in compose.yaml.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends postgresql-client-15 \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md LICENSE requirements/lock.txt /source/
COPY atalaia /source/atalaia
RUN pip install --no-cache-dir --constraint /source/lock.txt /source \
    && useradd --uid 1000 --create-home atalaia \
    && install -d -o atalaia -m 700 /city

USER 1000
ENV ATALAIA_HOME=/city
WORKDIR /city
EXPOSE 8000
CMD ["atalaia", "serve", "--host", "0.0.0.0"]
