<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- No parent, whose versions of other libraries would be imported too. -->
  <groupId>io.afterimage</groupId>
  <artifactId>afterimage-bom</artifactId>
  <version>1.0.0-SNAPSHOT</version>
  <packaging>pom</packaging>
  <description>The versions of what applications depend on.</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>io.afterimage</groupId>
        <artifactId>afterimage-api</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.afterimage</groupId>
        <artifactId>afterimage-client</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.afterimage</groupId>
        <artifactId>afterimage-grpc</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <!-- So that mvn spotless:apply works at the root. -->
    <pluginManagement>
      <plugins>
        <plugin>
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.11.0</version>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>
</project>
