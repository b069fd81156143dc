package io.afterimage.arquillian.steps;

import io.afterimage.Returned;
import io.afterimage.SagaStep;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Row;
import jakarta.annotation.Resource;
import jakarta.ejb.Stateless;
import jakarta.inject.Inject;
import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;

/** Saga steps in an EJB, on a factory with container sign-on and on one with the driver's XA and always-lock. */
@Stateless
public class CarrierBean implements Carrier {
    @Resource(lookup = "jdbc/secured")
    DataSource secured;

    @Inject
    Seen seen;

    @Override
    @SagaStep(compensate = "recall", dataSource = "jdbc/secured")
    public void ship(long item) throws SQLException {
        try (Connection connection = secured.getConnection()) {
            new Row(Db.SECURED, item).add(connection, -10);
        }
    }

    /** Fails after its write the first time. */
    @Override
    public void recall(long item) throws SQLException {
        try (Connection connection = secured.getConnection()) {
            new Row(Db.SECURED, item).add(connection, 10);
        }
        if (Seen.BY_KEY.put("recalled " + item, true) == null) {
            throw new SQLException("Not yet.");
        }
    }

    @Override
    @SagaStep(name = "booking", compensate = "cancelBooking", dataSource = "jdbc/guarded", external = true)
    public String book(long item, boolean answers) {
        if (!answers) {
            throw new IllegalStateException("The carrier gave no answer.");
        }
        return "B-1";
    }

    @Override
    public void cancelBooking(long item, @Returned String booking) {
        seen.add("booking " + item, String.valueOf(booking));
    }
}
