-- name: save_address_directory
INSERT INTO address_directory (digest, content) VALUES (%(digest)s, %(content)b)
ON CONFLICT (only_row) DO UPDATE SET digest = excluded.digest, content = excluded.content;

-- name: address_directory_digest
SELECT digest FROM address_directory;

-- name: address_directory_content
SELECT content FROM address_directory;
