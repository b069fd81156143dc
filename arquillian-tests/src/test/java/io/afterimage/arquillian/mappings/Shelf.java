package io.afterimage.arquillian.mappings;

import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.Table;

/** An embedded id. */
@Entity
@Table(name = "shelf")
public class Shelf extends Counted {
    @EmbeddedId
    private Spot spot;

    protected Shelf() {}

    public Shelf(Spot spot) {
        this.spot = spot;
    }

    public Spot spot() {
        return spot;
    }
}
