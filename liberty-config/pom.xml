<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.afterimage</groupId>
    <artifactId>afterimage-parent</artifactId>
    <version>1.0.0-SNAPSHOT</version>
  </parent>

  <artifactId>afterimage-liberty-config</artifactId>
  <description>The Liberty feature usr:afterimage-1.0 and the server.xml includes.</description>

  <dependencies>
    <dependency>
      <groupId>io.afterimage</groupId>
      <artifactId>afterimage-interceptor-cdi</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.afterimage</groupId>
      <artifactId>afterimage-jpa-integration</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.afterimage</groupId>
      <artifactId>afterimage-rar</artifactId>
      <version>${project.version}</version>
      <type>rar</type>
      <scope>provided</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>jakarta.platform</groupId>
      <artifactId>jakarta.jakartaee-api</artifactId>
    </dependency>
    <dependency>
      <groupId>io.openliberty</groupId>
      <artifactId>openliberty-runtime</artifactId>
      <version>${liberty.version}</version>
      <type>zip</type>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.2.0</version>
        <executions>
          <execution>
            <!-- Liberty publishes these interfaces only inside its archive. They are compiled against, not shipped. -->
            <id>liberty-interfaces</id>
            <phase>generate-resources</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <unzip src="${io.openliberty:openliberty-runtime:zip}" dest="${project.build.directory}/liberty" overwrite="false">
                  <patternset>
                    <include name="wlp/dev/spi/ibm/io.openliberty.cdi.spi_*.jar"/>
                    <include name="wlp/dev/spi/ibm/com.ibm.websphere.appserver.spi.containerServices_*.jar"/>
                    <include name="wlp/dev/api/ibm/io.openliberty.transaction_*.jar"/>
                  </patternset>
                </unzip>
                <unzip dest="${project.build.outputDirectory}" overwrite="false">
                  <fileset dir="${project.build.directory}/liberty" includes="**/*.jar"/>
                  <patternset includes="io/openliberty/cdi/spi/*.class com/ibm/wsspi/resource/*.class com/ibm/tx/jta/*.class"
                              excludes="**/package-info.class"/>
                </unzip>
              </target>
            </configuration>
          </execution>
          <execution>
            <id>feature</id>
            <phase>package</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <property name="usr" location="${project.build.directory}/usr"/>
                <property name="bundle" location="${usr}/extension/lib/io.afterimage_1.0.0.jar"/>
                <property name="feature" location="${project.basedir}/src/main/feature"/>
                <mkdir dir="${usr}/extension/lib"/>
                <mkdir dir="${usr}/shared/resources/afterimage/drivers"/>
                <!-- Entries of our jars have a fixed date, so Ant would take these two for up to date. -->
                <delete file="${bundle}"/>
                <delete file="${project.build.directory}/afterimage-1.0.esa"/>
                <jar destfile="${bundle}" manifest="${feature}/bundle.mf">
                  <zipfileset src="${project.build.directory}/${project.build.finalName}.jar" includes="io/** OSGI-INF/**"/>
                  <zipfileset src="${io.afterimage:afterimage-api:jar}" includes="io/**"/>
                  <zipfileset src="${io.afterimage:afterimage-interceptor-cdi:jar}" includes="io/** META-INF/services/*"/>
                  <zipfileset src="${io.afterimage:afterimage-jpa-integration:jar}" includes="io/**"/>
                </jar>
                <copy file="${feature}/afterimage-1.0.mf" todir="${usr}/extension/lib/features"/>
                <copy file="${io.afterimage:afterimage-rar:rar}" tofile="${usr}/shared/resources/afterimage/afterimage.rar"/>
                <copy todir="${usr}/shared/config">
                  <fileset dir="${project.basedir}/src/main/config"/>
                </copy>
                <zip destfile="${project.build.directory}/afterimage-1.0.esa">
                  <zipfileset file="${feature}/afterimage-1.0.mf" fullpath="OSGI-INF/SUBSYSTEM.MF"/>
                  <zipfileset file="${bundle}"/>
                </zip>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <includes>
            <include>io/afterimage/**</include>
            <include>OSGI-INF/**</include>
          </includes>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
