package io.afterimage.examples.stock;

import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.Startup;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.sql.DataSource;

/** Plain JDBC in auto-commit. When a request carries a global transaction, the data source records its writes. */
@ApplicationScoped
public class Warehouse {
    @Resource(lookup = "jdbc/stock")
    DataSource database;

    void fill(@Observes Startup startup) throws SQLException {
        try (Connection connection = database.getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute(
                    "CREATE TABLE stock (product VARCHAR(40) PRIMARY KEY, available INT, price DECIMAL(12, 2) DEFAULT 10)");
            statement.execute("INSERT INTO stock VALUES ('desk', 3, 120), ('lamp', 10, 30)");
            statement.execute("CREATE TABLE shipment (order_id BIGINT PRIMARY KEY, state VARCHAR(20))");
        }
    }

    /** Takes the goods off the shelf and returns their price, or nothing if there are too few. */
    public Optional<BigDecimal> reserve(String product, int quantity) throws SQLException {
        try (Connection connection = database.getConnection();
                PreparedStatement take = connection.prepareStatement(
                        "UPDATE stock SET available = available - ? WHERE product = ? AND available >= ?")) {
            take.setInt(1, quantity);
            take.setString(2, product);
            take.setInt(3, quantity);
            return take.executeUpdate() == 0
                    ? Optional.empty()
                    : Optional.of(price(connection, product).multiply(BigDecimal.valueOf(quantity)));
        }
    }

    /** Sets how many there are, as after a count by hand. A new product costs 10. */
    public void recount(String product, int available) throws SQLException {
        try (Connection connection = database.getConnection();
                PreparedStatement set = connection.prepareStatement(
                        "MERGE INTO stock (product, available) KEY (product) VALUES (?, ?)")) {
            set.setString(1, product);
            set.setInt(2, available);
            set.executeUpdate();
        }
    }

    private static BigDecimal price(Connection connection, String product) throws SQLException {
        try (PreparedStatement select = connection.prepareStatement("SELECT price FROM stock WHERE product = ?")) {
            select.setString(1, product);
            try (ResultSet row = select.executeQuery()) {
                row.next();
                return row.getBigDecimal("price");
            }
        }
    }

    public List<Item> all() throws SQLException {
        try (Connection connection = database.getConnection();
                Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery("SELECT * FROM stock ORDER BY product")) {
            List<Item> items = new ArrayList<>();
            while (row.next()) {
                items.add(new Item(row.getString("product"), row.getInt("available"), row.getBigDecimal("price")));
            }
            return items;
        }
    }
}
