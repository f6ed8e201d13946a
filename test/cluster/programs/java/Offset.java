package programs;

import org.apache.spark.sql.api.java.UDF1;

/** Comes as a Maven package. */
public final class Offset implements UDF1<Long, Long> {
  @Override
  public Long call(Long n) {
    return n + 100;
  }
}
