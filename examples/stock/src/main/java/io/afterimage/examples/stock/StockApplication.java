package io.afterimage.examples.stock;

import jakarta.ws.rs.ApplicationPath;
import jakarta.ws.rs.core.Application;

@ApplicationPath("/")
public class StockApplication extends Application {}
