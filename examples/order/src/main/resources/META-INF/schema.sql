CREATE SEQUENCE order_ids
CREATE TABLE orders (id BIGINT PRIMARY KEY, customer VARCHAR(40), product VARCHAR(40), quantity INT, total DECIMAL(12, 2))
