package io.afterimage.examples.stock;

import io.afterimage.SagaStep;
import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;

/** A saga step. A shipment that the carrier has heard of cannot be made never to have happened, only called off. */
@ApplicationScoped
public class Shipping {
    @Resource(lookup = "jdbc/stock")
    DataSource database;

    @SagaStep(compensate = "callOff", dataSource = "jdbc/stock")
    public void book(long order) throws SQLException {
        update("INSERT INTO shipment VALUES (?, 'booked')", order);
    }

    public void callOff(long order) throws SQLException {
        update("UPDATE shipment SET state = 'cancelled' WHERE order_id = ?", order);
    }

    private void update(String sql, long order) throws SQLException {
        try (Connection connection = database.getConnection();
                PreparedStatement update = connection.prepareStatement(sql)) {
            update.setLong(1, order);
            update.executeUpdate();
        }
    }

    public List<Shipment> all() throws SQLException {
        try (Connection connection = database.getConnection();
                Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery("SELECT order_id, state FROM shipment ORDER BY order_id")) {
            List<Shipment> shipments = new ArrayList<>();
            while (row.next()) {
                shipments.add(new Shipment(row.getLong(1), row.getString(2)));
            }
            return shipments;
        }
    }
}
