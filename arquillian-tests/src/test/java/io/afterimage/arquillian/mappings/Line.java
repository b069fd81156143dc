package io.afterimage.arquillian.mappings;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.IdClass;
import jakarta.persistence.Table;

/** An id class. */
@Entity
@Table(name = "order_line")
@IdClass(Place.class)
public class Line extends Counted {
    @Id
    private String area;

    @Id
    private int slot;

    protected Line() {}

    public Line(Place place) {
        area = place.area();
        slot = place.slot();
    }
}
