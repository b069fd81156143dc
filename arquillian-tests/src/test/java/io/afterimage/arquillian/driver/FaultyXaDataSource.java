package io.afterimage.arquillian.driver;

import java.sql.SQLException;
import javax.sql.XAConnection;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;
import org.postgresql.core.BaseConnection;
import org.postgresql.xa.PGXAConnection;
import org.postgresql.xa.PGXADataSource;

/** PostgreSQL's XA, with one fault on request. */
public class FaultyXaDataSource extends PGXADataSource {
    private static final long serialVersionUID = 1L;

    /** A system property: {@code refuse-prepare} or {@code halt-before-commit}. */
    public static final String FAULT = "site.fault";

    @Override
    public XAConnection getXAConnection(String user, String password) throws SQLException {
        return new PGXAConnection((BaseConnection) getConnection(user, password)) {
            @Override
            public int prepare(Xid xid) throws XAException {
                if (System.getProperties().remove(FAULT, "refuse-prepare")) {
                    rollback(xid);
                    throw new XAException(XAException.XA_RBROLLBACK);
                }
                return super.prepare(xid);
            }

            @Override
            public void commit(Xid xid, boolean onePhase) throws XAException {
                if (!onePhase && System.getProperties().remove(FAULT, "halt-before-commit")) {
                    Runtime.getRuntime().halt(1);
                }
                super.commit(xid, onePhase);
            }
        };
    }
}
