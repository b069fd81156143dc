INSERT INTO afterimage_fence (xid, branch_id, format_version, step, state, created_millis, arguments, returned) VALUES
  ('01JABCDEFGHJKMNPQRSTVWXYZ0', 1, 1, 'SAGA', 'tried', 1790000000000, '[3]', '"parcel 9"'),
  ('01JABCDEFGHJKMNPQRSTVWXYZ0', 2, 1, 'SAGA', 'started', 1790000000000, '[2]', NULL)
