CREATE TABLE account (customer VARCHAR(40) PRIMARY KEY, balance DECIMAL(12, 2) NOT NULL)
INSERT INTO account VALUES ('ada', 500), ('bob', 20)
