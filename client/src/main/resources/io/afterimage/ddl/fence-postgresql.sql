-- Afterimage's table for TCC and saga steps on PostgreSQL, for the default schema of the resource's user.
-- That user needs SELECT, INSERT, UPDATE and DELETE on it.
CREATE TABLE IF NOT EXISTS afterimage_fence (
  xid VARCHAR(64) COLLATE "C" NOT NULL,
  branch_id BIGINT NOT NULL,
  format_version INT NOT NULL,
  step VARCHAR(128) NOT NULL,
  state VARCHAR(16) NOT NULL,
  created_millis BIGINT NOT NULL,
  arguments TEXT NOT NULL,
  returned TEXT,
  PRIMARY KEY (xid, branch_id)
);
