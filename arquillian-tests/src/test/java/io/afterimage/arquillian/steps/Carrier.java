package io.afterimage.arquillian.steps;

import jakarta.ejb.Local;
import java.sql.SQLException;

/** The business interface of {@link CarrierBean}. */
@Local
public interface Carrier {
    void ship(long item) throws SQLException;

    void recall(long item) throws SQLException;

    String book(long item, boolean answers);

    void cancelBooking(long item, String booking);
}
