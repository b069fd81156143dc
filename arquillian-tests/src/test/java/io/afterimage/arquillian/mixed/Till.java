package io.afterimage.arquillian.mixed;

import io.afterimage.Tcc;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Row;
import jakarta.enterprise.context.ApplicationScoped;
import java.sql.SQLException;

@ApplicationScoped
public class Till {

    @Tcc(confirm = "capture", cancel = "release", dataSource = "jdbc/account")
    public void reserve(long id) throws SQLException {
        new Row(Db.ACCOUNT, id).add(-10);
    }

    public void capture(long id) throws SQLException {
        new Row(Db.ACCOUNT, id).add(1);
    }

    public void release(long id) throws SQLException {
        new Row(Db.ACCOUNT, id).add(12);
    }
}
