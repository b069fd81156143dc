-- Afterimage's table for TCC and saga steps on MariaDB and MySQL, for the default schema of the resource's user.
-- That user needs SELECT, INSERT, UPDATE and DELETE on it.
CREATE TABLE IF NOT EXISTS afterimage_fence (
  xid VARCHAR(64) NOT NULL,
  branch_id BIGINT NOT NULL,
  format_version INT NOT NULL,
  step VARCHAR(128) NOT NULL,
  state VARCHAR(16) NOT NULL,
  created_millis BIGINT NOT NULL,
  arguments MEDIUMTEXT NOT NULL,
  returned MEDIUMTEXT,
  PRIMARY KEY (xid, branch_id)
) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4;
