package io.afterimage.benchmarks.bank;

import jakarta.ws.rs.ApplicationPath;
import jakarta.ws.rs.core.Application;

@ApplicationPath("/")
public class BankApplication extends Application {}
