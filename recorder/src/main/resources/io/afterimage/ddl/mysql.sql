-- Afterimage's tables on MariaDB and MySQL, for the default schema of the resource's user.
-- That user needs SELECT, INSERT, UPDATE and DELETE on both.
CREATE TABLE IF NOT EXISTS afterimage_undo_log (
  xid VARCHAR(64) NOT NULL,
  branch_id BIGINT NOT NULL,
  part INT NOT NULL,
  created_millis BIGINT NOT NULL,
  payload MEDIUMBLOB NOT NULL,
  PRIMARY KEY (xid, branch_id, part)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS afterimage_identity (
  slot INT NOT NULL PRIMARY KEY,
  id VARCHAR(36) NOT NULL
) ENGINE = InnoDB;
