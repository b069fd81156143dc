package io.afterimage.arquillian.mixed;

import io.afterimage.SagaStep;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Row;
import jakarta.enterprise.context.ApplicationScoped;
import java.sql.SQLException;

@ApplicationScoped
public class Shipping {

    @SagaStep(compensate = "recall", dataSource = "jdbc/guarded")
    public void ship(long id) throws SQLException {
        new Row(Db.GUARDED, id).add(-10);
    }

    public void recall(long id) throws SQLException {
        new Row(Db.GUARDED, id).add(13);
    }
}
