package io.afterimage.arquillian.mappings;

import jakarta.persistence.Embeddable;
import java.io.Serializable;
import java.util.Objects;

@Embeddable
public class Spot implements Serializable {
    private static final long serialVersionUID = 1L;

    private String hall;
    private long bay;

    protected Spot() {}

    public Spot(String hall, long bay) {
        this.hall = hall;
        this.bay = bay;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Spot that && hall.equals(that.hall) && bay == that.bay;
    }

    @Override
    public int hashCode() {
        return Objects.hash(hall, bay);
    }
}
