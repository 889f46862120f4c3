#import <Foundation/Foundation.h>
// It's Objective-C.
@implementation View
@end
