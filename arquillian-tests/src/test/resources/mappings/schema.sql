CREATE TABLE customer (name VARCHAR(40) PRIMARY KEY, version INT, amount INT);
CREATE TABLE product (id BIGINT PRIMARY KEY, kind VARCHAR(20), amount INT);
CREATE TABLE book (product_id BIGINT PRIMARY KEY REFERENCES product (id), pages INT);
CREATE TABLE wish (customer_name VARCHAR(40) REFERENCES customer (name), product_id BIGINT REFERENCES product (id),
  PRIMARY KEY (customer_name, product_id));
CREATE TABLE phone (customer_name VARCHAR(40) REFERENCES customer (name), digits VARCHAR(20));
CREATE TABLE order_line (area VARCHAR(40), slot INT, amount INT, PRIMARY KEY (slot, area));
CREATE TABLE shelf (hall VARCHAR(40), bay BIGINT, amount INT, PRIMARY KEY (hall, bay));
-- AUTO ids, as EclipseLink and as Hibernate make them.
CREATE TABLE sequence (seq_name VARCHAR(50) PRIMARY KEY, seq_count DECIMAL(38));
INSERT INTO sequence VALUES ('SEQ_GEN', 0);
CREATE SEQUENCE product_seq INCREMENT BY 50;
